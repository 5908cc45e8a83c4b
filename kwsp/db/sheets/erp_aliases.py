"""The headings of ERP exports (ERPNext, Odoo, frePPLe, SAP) and their usual Polish and German forms.

They count only where the sheet has none of those in aliases.py. An export often has several for one column, so each
list is in the order of preference.
"""

ERP_ALIASES = {
    "order": "production order,manufacturing order,process order,planned order,zlecenie produkcyjne,fertigungsauftrag,"
    "produktionsauftrag,auftrag,auftragsnummer,auftragsnr,auftrag nr,order reference,reference,auftragsreferenz,"
    "referenz,odnośnik,odnośnik zamówienia,sales order,sales document,sales doc,kundenauftrag,verkaufsbeleg,"
    "dokument sprzedaży,numer dokumentu,nr dokumentu,aufnr,vbeln,nummer",
    "technology": "item to manufacture,production item,item code,item no,item number,product internal reference,"
    "product code,product no,product number,part no,part number,material number,material no,materialnummer,materialnr,"
    "artikelnummer,artikelnr,artikelcode,artikel,teilenummer,sachnummer,numer materiału,nr materiału,kod produktu,"
    "kod towaru,kod wyrobu,kod pozycji,indeks wyrobu,material,materiał,matnr,plnbez,sku,product display name,"
    "product name,products,product variant,item name,nazwa produktu,nazwa wyrobu,bill of material,bill of materials,"
    "bom,stückliste,arbeitsplan,zestawienie materiałowe",
    "quantity": "order quantity,order qty,ordered quantity,ordered qty,quantity ordered,qty ordered,qty to manufacture,"
    "quantity to produce,product quantity,product qty,product uom qty,total order quantity,target quantity,target qty,"
    "planned quantity,planned qty,total quantity,auftragsmenge,sollmenge,gesamtmenge,herzustellende menge,"
    "zu produzierende menge,bestellmenge,menge,stückzahl,anzahl,ilość zlecenia,ilość zamówiona,ilość planowana,"
    "ilość do wyprodukowania,ilość do produkcji,gamng,kwmeng",
    "due": "expected delivery date,requested delivery date,commitment date,promised date,promise date,required date,"
    "need date,date deadline,basic finish date,basic fin date,basic finish,eckendtermin,eckende,liefertermin,"
    "lieferdatum,wunschlieferdatum,voraussichtlicher liefertermin,fälligkeitsdatum,fällig,frist,endtermin,"
    "ostateczny termin,termin ostateczny,bazowy termin zakończenia,termin zakończenia,oczekiwana data dostawy,gltrp,"
    "planned end date,scheduled finish date,scheduled finish,geplantes enddatum,planowana data zakończenia",
    "release": "frühester start,frühester starttermin,freigabedatum",
    "priority": "priorität,order priority,delivery priority,lieferpriorität,rank,rang,pilność",
    "customer": "customer name,client,sold to party,kunde,kundenname,auftraggeber,kontrahent,odbiorca,zleceniodawca",
    "note": "comment,remarks,bemerkung,notiz",
    "line": "line no,line number,line nr,order line,position,pos,positionsnummer,sales document item,pozycja,poz,"
    "nr pozycji,linia,posnr,idx,item",
    "status": "state,order status,line status,system status,systemstatus,auftragsstatus,stan,status zlecenia,"
    "status systemu,status systemowy,zustand",
    "open quantity": "open qty,remaining quantity,remaining qty,quantity remaining,qty remaining,remaining,pending qty,"
    "outstanding quantity,outstanding qty,balance qty,qty to deliver,offene menge,restmenge,ilość otwarta,"
    "ilość pozostała,pozostała ilość,pozostało,do wykonania,do realizacji",
    "done quantity": "manufactured qty,produced qty,qty produced,quantity produced,produced quantity,completed qty,"
    "completed quantity,quantity completed,confirmed quantity,delivered quantity,quantity delivered,delivered qty,"
    "qty delivered,delivery quantity,shipped qty,produzierte menge,gefertigte menge,rückgemeldete menge,gutmenge,"
    "gelieferte menge,ilość wykonana,ilość wyprodukowana,ilość zrealizowana,ilość dostarczona,wykonano",
    "operation": "operation name,operation short text,operation description,operations,kurztext vorgang,"
    "vorgangskurztext,vorgangsbezeichnung,arbeitsgangbezeichnung,krótki tekst operacji,nazwa operacji,opis operacji,"
    "ltxa1",
    "sequence": "sequence id,seq,seq no,op seq,operation sequence,operation no,operation number,op no,op,step no,"
    "step number,step,operation activity,activity,vorgangsnummer,ag nr,reihenfolge,sequenz,vorgang,arbeitsgang,"
    "nr operacji,numer operacji,kolejność,sekwencja,krok,vornr,idx",
    "group": "work center name,workcenter,work ctr,workstation type,workstation,arbeitsplatz,arbeitsplatzgruppe,"
    "maschinengruppe,gruppe,stanowisko robocze,gniazdo robocze,gniazdo produkcyjne,centrum robocze,centrum pracy,"
    "stacja robocza,arbpl,resource,ressource,zasób,stanowisko,machine,maschine,maszyna",
    "machine": "maschine",
    "time": "run time,running time,run,cycle time,unit time,piece time,machine time,operation time,manual duration,"
    "default duration,time cycle manual,stückzeit,maschinenzeit,bearbeitungszeit,zeit je einheit,te,vorgangszeit,"
    "manuelle dauer,standarddauer,dauer,zeit,czas maszynowy,czas cyklu,czas operacji,czas obróbki,"
    "domyślny czas trwania,standard value 2,vorgabewert 2,vgw02,items per time,labor time,labour time",
    "setup time": "setup,setup per lot,setup time per lot,setup duration,rüstzeit,rüsten,tr,czas przezbrojenia,"
    "czas przygotowania,czas przygotowawczy,czas przygotowawczo zakończeniowy,czas ustawienia,standard value 1,"
    "vorgabewert 1,vgw01",
    "teardown time": "teardown,cleanup time,abrüstzeit,czas zakończeniowy",
    "wait time": "wait,waiting time,minimum wait time,cooling time,post op time,post operation time,liegezeit,"
    "czas oczekiwania,czas leżakowania",
    "move time": "move,transport time,transit time,standard move time,transportzeit,czas transportu",
    "base quantity": "base qty,per quantity,basismenge,ilość bazowa,ilość podstawowa,bmsch",
    "operator": "crew,worker,employee,bediener,mitarbeiter,pracownik,brygada",
}
